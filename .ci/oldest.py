"""Write requirements that pin each dependency in pyproject.toml to the lowest version that it declares."""

import sys
import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["project"]
sys.stdout.writelines(requirement.replace(">=", "==", 1) + "\n" for requirement in project["dependencies"])
