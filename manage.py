#!/usr/bin/env python
"""Django's management commands. Set DASWEB_DATA_DIR if `dasweb up` was given --data-dir."""

import os
import sys

from django.core.management import execute_from_command_line

if __name__ == "__main__":
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "dasweb.settings")
    execute_from_command_line(sys.argv)
