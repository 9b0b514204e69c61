"""The flags that replace a scenario's own choices."""

from typing import Annotated

from typer import Option

ServiceFlag = Annotated[
    str | None, Option(help="gast-c, gast-d, dfree, ifree or hybrid. [default: the scenario's]")
]
SystemsFlag = Annotated[
    str | None, Option(help="G, or GE for GPS and Galileo. [default: the scenario's]")
]
ChannelFlag = Annotated[
    int | None, Option(help="The channel to begin on. [default: the scenario's, or the first]")
]
