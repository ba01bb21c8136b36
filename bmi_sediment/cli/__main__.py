"""`python -m bmi_sediment.cli`, for when the command is not on the path."""

from bmi_sediment.cli import main

main()
