"""A preview that a test has started, and requests to it."""

import http.client
import json
import subprocess
from urllib.parse import parse_qs, urlencode, urlsplit

import numpy as np

from conftest import PROGRAM


class Preview:
    def __init__(self, *words):
        command = [PROGRAM, "preview", "--no-browser", "--quiet", "--scratch", ".", *words]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
        self.address = self.process.stdout.readline().strip()
        self.port = urlsplit(self.address).port
        self.token = parse_qs(urlsplit(self.address).query)["token"][0]

    def __enter__(self):
        return self

    def __exit__(self, *failure):
        self.process.terminate()
        self.process.communicate(timeout=30)
        assert self.process.returncode == 0

    def ask(self, path, body=None, headers=None, **query):
        """Gives the response, with its body as `data`."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)
        query = {
            name: value for name, value in ({"token": self.token} | query).items() if value != ""
        }
        method = "GET" if body is None else "POST"
        connection.request(method, f"/{path}?{urlencode(query)}", body, headers or {})
        response = connection.getresponse()
        response.data = response.read()
        connection.close()
        return response

    def view(self, look, x=0, y=0, width=4_000_000, height=4_000_000, factor=1):
        response = self.ask("view", look=look, x=x, y=y, width=width, height=height, factor=factor)
        assert response.status == 200, response.data
        facts = json.loads(response.getheader("X-Pixels"))
        shape = facts["height"], facts["width"], facts["channels"]
        return np.frombuffer(response.data, np.uint8).reshape(shape).squeeze()


def look(command="halftone", **flags):
    named = {name.replace("_", "-"): [str(value)] for name, value in flags.items()}
    return json.dumps({"command": command, "flags": named})
