"""The three shapes of table that can be fitted, and the roles that their columns may have."""

LOG, LIFE, TOTALS = "an event log", "life data", "totals for each asset"
ROLES_OF = {
    TOTALS: ("failures", "uptime", "downtime", "unit", "asset", "cause", "kind"),
    LOG: ("start", "end", "duration", "unit", "asset", "cause", "kind"),
    LIFE: (
        *("time", "age", "lower", "upper", "duration", "unit", "failed", "censored", "entry"),
        *("until", "count", "survivors", "asset", "id", "cause", "kind"),
    ),
}
ROLES = tuple(dict.fromkeys(role for each in reversed(ROLES_OF.values()) for role in each))
