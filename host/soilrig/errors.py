"""The one exception that users see."""

from soilrig.text import Language, Text


class SoilrigError(Exception):
    """Bad input or a refusal. The message names the file, key or line, the cause and the remedy."""

    def __init__(self, en: str, ru: str | None = None) -> None:
        super().__init__(en)
        self.text = Text(en, ru or en)

    def say(self, language: Language) -> str:
        return self.text.say(language)
