"""What the tests of installing share."""
import os
import shutil
import subprocess
from pathlib import Path

import pytest

from command import SOURCE, SPINREF

# A caller's git settings, such as a hook's GIT_DIR or signed commits, must not reach the scratch repository.
ENVIRONMENT = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")}
ENVIRONMENT.update(GIT_CONFIG_GLOBAL=os.devnull, GIT_CONFIG_NOSYSTEM="1", LC_ALL="C")
ENVIRONMENT.pop("PYTHONPATH", None)  # it leads to the build folder


def output(*words, cwd=None, **variables):
    done = subprocess.run(list(map(str, words)), cwd=cwd, capture_output=True, text=True, timeout=900,
                          env={**ENVIRONMENT, **{name: str(value) for name, value in variables.items()}})
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done.stdout


def cached_builds(folder):
    """Variables under which the builds of clones in `folder` share objects, if each is in build/NAME."""
    if not shutil.which("ccache"):
        return {}
    return {"CMAKE_C_COMPILER_LAUNCHER": "ccache", "CCACHE_BASEDIR": folder, "TMPDIR": folder,
            "CCACHE_DIR": os.environ.get("CCACHE_DIR", Path(SPINREF).resolve().parent / "ccache")}


def needs(*tools):
    for tool in tools:
        if not shutil.which(tool):
            pytest.skip(f"{tool} is missing: scripts/test.sh installs it")


def snapshot(origin):
    """Makes a bare repository of the files as they are now, so that uncommitted changes are tested too."""
    needs("git")
    output("git", "init", "--quiet", "--bare", origin)
    git = ["git", f"--git-dir={origin}", f"--work-tree={SOURCE}", "-c", "user.name=test", "-c", "user.email="]
    builds = [f":(exclude){cache.parent.name}" for cache in SOURCE.glob("*/CMakeCache.txt")
              if not cache.parent.name.startswith("build")]
    output(*git, "add", "--all", ".", *builds, cwd=SOURCE)
    output(*git, "commit", "--quiet", "--message=Snapshot", cwd=SOURCE)
