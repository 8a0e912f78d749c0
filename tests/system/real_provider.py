"""npm's oidc-provider, installed into a cache and run on loopback."""

import hashlib
import json
import shutil
import subprocess
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.system.debian import CACHE, call

SOURCE = Path(__file__).with_name("openid_provider")
CLIENT_ID = "lidwatch"
CLIENT_SECRET = "a secret: with + and % in it"


def installed():
    """The folder that holds the provider's packages, at the versions in package-lock.json."""
    version = hashlib.sha256((SOURCE / "package-lock.json").read_bytes()).hexdigest()[:12]
    folder = CACHE / f"openid_provider_{version}"
    if not folder.exists():
        CACHE.mkdir(exist_ok=True)
        with TemporaryDirectory(dir=CACHE) as draft:
            packages = shutil.copytree(SOURCE, Path(draft, "packages"))
            call("npm", "ci", "--ignore-scripts", "--no-audit", "--no-fund", cwd=packages)
            if not folder.exists():  # Another worker may have been quicker.
                packages.rename(folder)
    return folder


@contextmanager
def running_provider(folder, lidwatch_url, accounts, port=0):
    """Yields its issuer. `folder` is for its script, and `accounts` holds the claims of each subject."""
    script = shutil.copy(SOURCE / "provider.js", folder / "provider.mjs")
    if not (folder / "node_modules").exists():
        (folder / "node_modules").symlink_to(installed() / "node_modules")
    back = f"{lidwatch_url}/sign-in/provider/back"
    client = {"client_id": CLIENT_ID, "client_secret": CLIENT_SECRET, "redirect_uris": [back]}
    settings = json.dumps({"port": port, "client": client, "accounts": accounts})
    with subprocess.Popen(["node", script, settings], stdout=subprocess.PIPE, text=True) as process:
        try:
            said = next((line for line in process.stdout if line.startswith("Issuer: ")), "")
            assert said, "the provider did not start"
            yield said.split()[1]
        finally:
            process.terminate()
