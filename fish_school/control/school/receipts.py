"""Which orders a controller has answered, so that each sender gets its own confirmation."""

_REMEMBERED = 100
_CONFIRMED_FOR = 2.0  # s after an order was last heard, which its sender repeats until answered


class Receipts:
    """An answer is empty if the order was carried out, and otherwise says why not."""

    def __init__(self) -> None:
        self._answers: dict[str, tuple[str, float]] = {}
        self.last_id = self.last_refusal = ""

    def answer_to(self, order_id: str) -> str | None:
        """Return the answer that an order has had, or None if it is new."""
        return self._answers[order_id][0] if order_id in self._answers else None

    def note(self, time: float, order_id: str, refusal: str) -> None:
        """Take the answer to an order that was heard at `time` (s)."""
        self.last_id, self.last_refusal = order_id, refusal
        if order_id:
            self._answers.pop(order_id, None)
            self._answers[order_id] = refusal, time
        if len(self._answers) > _REMEMBERED:
            del self._answers[next(iter(self._answers))]

    def recent(self, time: float) -> dict[str, str]:
        """Return, by id, the answers that a sender may still be waiting for."""
        answers = self._answers.items()
        return {each: refusal for each, (refusal, at) in answers if time - at < _CONFIRMED_FOR}
