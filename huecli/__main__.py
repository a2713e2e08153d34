"""`python -m huecli`."""

from huecli.cli.main import main

if __name__ == "__main__":
    main()
