"""A controller's answers to orders, kept by id so that each sender gets its own."""

_MAX_ANSWERS = 100
_ACKNOWLEDGE_FOR = 2.0  # s after an order was last received; its sender repeats it until answered


class Acknowledgements:
    """Stores recent answers: empty if the order was carried out, or else the reason why not."""

    def __init__(self) -> None:
        self._answers: dict[str, tuple[str, float]] = {}
        self.last_id = self.last_refusal = ""

    def answer_to(self, order_id: str) -> str | None:
        """Return the answer that was given to an order, or None if the order is new."""
        return self._answers[order_id][0] if order_id in self._answers else None

    def note(self, time: float, order_id: str, refusal: str) -> None:
        """Record the answer to an order that was received at `time` (s)."""
        self.last_id, self.last_refusal = order_id, refusal
        if order_id:
            self._answers.pop(order_id, None)
            self._answers[order_id] = refusal, time
        if len(self._answers) > _MAX_ANSWERS:
            del self._answers[next(iter(self._answers))]

    def recent(self, time: float) -> dict[str, str]:
        """Return, by id, the answers that a sender may still be waiting for."""
        answers = self._answers.items()
        return {each: refusal for each, (refusal, at) in answers if time - at < _ACKNOWLEDGE_FOR}
