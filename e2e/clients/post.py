# post.py <file> <url>...
# Posts the form of clients.test.ts to each URL, and prints each reply on a line.
import pathlib
import sys

import requests

content = pathlib.Path(sys.argv[1]).read_bytes()
data = {"title": "Zoë “€”\r\n--", "größe": "42", "tags[]": ["a", "b"], "note": ""}
files = [
    ("files", (name, content, "application/octet-stream"))
    for name in ["Zoë; 100%.bin", "a\\b.bin", 'a"b.bin']
]

for url in sys.argv[2:]:
    sys.stdout.buffer.write(requests.post(url, data=data, files=files).content + b"\n")
