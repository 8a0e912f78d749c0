"""An epoch's context may be longer than it was. No row changes, but an earlier lidwatch must refuse the database."""

revision = "3"
down_revision = "2"


def upgrade() -> None:
    pass
