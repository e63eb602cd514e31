"""A prompt's word carries its figures, as in "hang-9250", so that the log records what the operator confirmed."""


def word(action: str, *figures: float) -> str:
    return "-".join([action, *(str(round(figure)) for figure in figures)])


def read(prompt: str) -> tuple[str, list[int]]:
    action, *figures = prompt.split("-")
    return action, [int(figure) for figure in figures if figure.isdigit()]
