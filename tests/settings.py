"""The product's settings, on a scratch installation that never touches a real one."""

import atexit
import os
import shutil
import tempfile

for _name in list(os.environ):
    is_setting = _name.startswith("DASWEB_") or _name in ("DATABASE_URL", "REDIS_URL")
    if is_setting and _name not in ("DASWEB_SHARED", "DASWEB_CHROMIUM", "DASWEB_SCREENSHOTS"):
        del os.environ[_name]
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command sets it
os.environ["DASWEB_DATA_DIR"] = tempfile.mkdtemp(prefix="dasweb-test-")
atexit.register(shutil.rmtree, os.environ["DASWEB_DATA_DIR"], ignore_errors=True)

from dasweb.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = [
    "django.contrib.auth.hashers.MD5PasswordHasher"
]  # the real one is slow by design
WHITENOISE_AUTOREFRESH = True  # or every test client would scan the static folders
DATABASES["default"].setdefault("OPTIONS", {})["options"] = "-c synchronous_commit=off"  # noqa: F405
