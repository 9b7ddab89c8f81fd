"""No way into the library's code may pass by the standard floating-point state (src/base/float_state.h)."""
import re

from command import SOURCE

SOURCES = {str(path.relative_to(SOURCE)): path.read_text() for path in (SOURCE / "src").rglob("*.[ch]")}


def test_threads_start_in_one_file():
    starters = [name for name, code in SOURCES.items() if re.search(r"omp parallel|pthread_create", code)]
    assert starters == ["src/base/threads.c"]


def test_every_public_function_that_computes_first_sets_the_state():
    header = (SOURCE / "include/spinref/spinref.h").read_text()
    names = set(re.findall(r"SPINREF_API spinref_status (\w+)", header)) - {"spinref_job_set"}
    start = r"^spinref_status (\w+)\([^{;]*\{\s*IN_STANDARD_FLOAT_STATE;"
    assert names and names <= set(re.findall(start, "\n".join(SOURCES.values()), re.MULTILINE))
