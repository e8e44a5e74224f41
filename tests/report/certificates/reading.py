"""What a person sees on a certificate, and in its folder."""

import html
import re
from pathlib import Path


def seen(path):
    body = re.search(r"(?s)<main.*</main>", Path(path).read_text("utf-8"))[0]
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", body)).split())


def contents(folder="certificates"):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}
