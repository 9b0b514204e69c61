"""The protocol of docs/vectors.md, on standard input and output."""

import json
import sys

from .computations import COMPUTATIONS, compute
from .fields import Record
from .receiver import Receiver


class Server:
    def __init__(self) -> None:
        self.receiver = Receiver()

    def answer(self, request: Record) -> Record:
        match request.pop("op"):
            case "hello":
                return {"protocol_version": 1, "name": "gbas-air reference implementation"}
            case "compute" if request["computation"] in COMPUTATIONS:
                return {"outputs": compute(request["computation"], request["inputs"])}
            case "start":
                try:
                    self.receiver = Receiver(**request["config"])
                except TypeError as unknown_setting:
                    return {"unsupported": str(unknown_setting)}
                return {}
            case "tune":
                self.receiver.tune(request["channel"])
                return {}
            case "epoch":
                return self.receiver.epoch(**request)
        return {"unsupported": "no such operation or computation"}


def main() -> None:
    server = Server()
    for line in sys.stdin:
        try:
            answer = server.answer(json.loads(line))
        except (ValueError, KeyError, TypeError, AttributeError, ArithmeticError) as error:
            answer = {"error": f"{type(error).__name__}: {error}"}
        print(json.dumps(answer), flush=True)


if __name__ == "__main__":
    main()
