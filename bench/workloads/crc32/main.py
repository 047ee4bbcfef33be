from harness import report


def entry(c):
    for _ in range(8):
        c = c >> 1 ^ 0xEDB88320 if c & 1 else c >> 1
    return c


def crc(table, before, text):
    c = before ^ 0xFFFFFFFF
    for byte in text:
        c = table[(c ^ byte) & 0xFF] ^ c >> 8
    return c ^ 0xFFFFFFFF


def run(n):
    table = [entry(byte) for byte in range(256)]
    text = bytes(i * i // 7 & 0xFF for i in range(n))
    c = 0
    for _ in range(100):
        c = crc(table, c, text)
    return c


report(run)
