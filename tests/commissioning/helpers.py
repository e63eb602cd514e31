from soilrig import link
from soilrig.boards import load_board
from soilrig.commissioning import Operator
from soilrig.commissioning.dummy import Understudy, dummy_rig


class Audience(Operator):
    def __init__(self):
        self.heard = []

    def tell(self, words):
        self.heard.append(words.en)
        assert words.ru


def _not_for_ever(rig):
    assert rig.t_ms < 2_000_000


class Scripted(Understudy):
    """The understudy, except for the kinds of request that are named: a function, or a list of answers."""

    def __init__(self, rig, **answers):
        self.audience = Audience()
        super().__init__(rig, self.audience)
        self.answers, self.asked = answers, []
        rig.watchers.append(_not_for_ever)

    def _answer(self, request, usual):
        self.asked.append(request.kind)
        given = self.answers.get(request.kind.replace("-", "_"))
        return usual(request) if given is None else given(request) if callable(given) else given.pop(0)

    def confirm(self, request):
        return self._answer(request, super().confirm)

    def measure(self, request):
        return self._answer(request, super().measure)


def rig_of(board, metal=None):
    return dummy_rig(load_board(board), metal)


def stored(rig):
    with link.connect(rig) as client:
        return client.document("calibration")


def live(rig):
    with link.connect(rig) as client:
        client.wait(0.2)
        return client.status("live")["values"]
