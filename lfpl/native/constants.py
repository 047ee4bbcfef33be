"""Takes a blob of the IR, and gives its definition as constant data in C."""

from lfpl.ir.layout import WORD_BYTES
from lfpl.ir.nodes import Blob
from lfpl.native.text import byte_string, number, wrapped

BYTES_A_LINE = 64


def constant_data(blob: Blob, name: str) -> list[str]:
    """Bytes with no links are a string, which compiles fastest and ends in a zero byte."""
    content = blob.content
    if not blob.links:
        starts = range(0, len(content) or 1, BYTES_A_LINE)
        lines = [f"    {byte_string(content[start : start + BYTES_A_LINE])}" for start in starts]
        return [f"_Alignas(8) static const char {name}[] =", *lines[:-1], f"{lines[-1]};", ""]
    words, links = [], set(blob.links)
    for start in range(0, len(content), WORD_BYTES):
        word = int.from_bytes(content[start : start + WORD_BYTES], "little", signed=True)
        link = f".link = (const char *){name} + {word}"
        words.append(f"{{{link if start in links else number(word)}}}")
    return [f"_Alignas(8) static const Datum {name}[{len(words)}] = {{", *wrapped(words), "};", ""]
