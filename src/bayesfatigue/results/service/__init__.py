"""The life of a part under service loads, from a result's draws."""

from bayesfatigue.results.service.questions import ServiceLife, ServiceQuestions

__all__ = ["ServiceLife", "ServiceQuestions"]
