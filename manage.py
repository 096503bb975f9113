#!/usr/bin/env python
from taryfikator.config.cli import main

if __name__ == "__main__":
    main()
