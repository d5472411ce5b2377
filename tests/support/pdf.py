"""A PDF's text, as Poppler reads it."""

import subprocess


def pages_of(path):
    """Each page's words in reading order, with single spaces between them."""
    command = ["pdftotext", "-layout", "-enc", "UTF-8", str(path), "-"]
    text = subprocess.run(command, capture_output=True, check=True).stdout.decode()
    return [" ".join(page.split()) for page in text.split("\f")[:-1]]
