"""A cell that solves quickly, and whose static ε is known."""

from concurrent.futures import Executor, Future

import whitneycell as wc

QUICK = {"wavelength": [1e4, 50.0], "accuracy": "draft", "order": 1, "mesh_size": 0.6}


def layered(thickness=0.4, epsilon=3.0):
    return wc.Cell(1, "mm", inclusions=[wc.Inclusion(wc.Layer(thickness), epsilon)])


class InProcess(Executor):
    """Counts its calls, and gives each to `answer`."""

    def __init__(self, answer=None):
        self.calls, self.answer = 0, answer

    def submit(self, function, /, job):
        self.calls += 1
        future = Future()
        future.set_result((self.answer or function)(job))
        return future
