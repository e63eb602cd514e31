"""Words for the user, in both of the product's languages."""

from typing import Literal, NamedTuple

Language = Literal["en", "ru"]


class Text(NamedTuple):
    en: str
    ru: str

    def say(self, language: Language) -> str:
        return self.ru if language == "ru" else self.en

    def __str__(self) -> str:
        return self.en


def say(words: Text | str, language: Language) -> str:
    """A plain string, such as a user's own text or a symbol, reads the same in every language."""
    return words.say(language) if isinstance(words, Text) else words
