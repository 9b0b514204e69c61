"""`python -m gbas_air` is the `gbas-air` command."""

from gbas_air.cli import main

if __name__ == "__main__":
    main()
