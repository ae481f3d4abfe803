"""Running a template and turning it into a report folder; verifying and sending that folder.

`handoff`, `workbook` and `result_files` run in the kernel, beside the data. The rest runs in the calling process,
which imports no pandas so that the two can start side by side.
"""

from collections.abc import Callable

Progress = Callable[[str, float], None]  # told what is being done, and the share that is finished
