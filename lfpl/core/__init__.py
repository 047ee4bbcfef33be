"""The typed core that every later pass reads: its types, tree and tables. It holds no pass."""
