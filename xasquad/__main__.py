"""`python -m xasquad`."""

from xasquad.cli.main import main

if __name__ == "__main__":
    main()
