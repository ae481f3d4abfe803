import os
import sys

if __name__ == "__main__":
    # `python -m` puts the current folder first on the path, and that may be a report that someone else sent.
    if sys.path[0] == os.getcwd():
        del sys.path[0]
    from fcreport.cli import main

    main()
