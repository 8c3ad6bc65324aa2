"""Times the import of reports of two sizes. Ten times the rows should take at most twelve times as long."""

import random
import tempfile
import time
from pathlib import Path

from solver.excel import importing
from tests import exports


def main():
    with tempfile.TemporaryDirectory() as folder:
        for layout in range(6):
            seconds = []
            for orders in (1_000, 10_000):
                lines = exports.order_book(random.Random(0), orders)
                path = exports.write_export(random.Random(layout), lines, Path(folder))
                start = time.process_time()
                importing.preview_file(path, exports.scenario())
                seconds.append(time.process_time() - start)
            ratio = seconds[1] / seconds[0]
            print(f"{path.suffix}: {len(lines):,} lines in {seconds[1]:.1f} s, {ratio:.1f} times as long as a tenth")


if __name__ == "__main__":
    main()
