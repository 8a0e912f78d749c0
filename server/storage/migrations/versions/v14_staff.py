"""Users' other ways in, teams, care that ends, and the settings of sign-in."""

import sqlalchemy as sa
from alembic import op

revision = "14"
down_revision = "13"


def upgrade() -> None:
    _widen_users()
    _add_teams()
    _add_settings()
    op.add_column("care", sa.Column("ends", sa.BigInteger))
    op.add_column("credentials", sa.Column("method", sa.String))
    op.add_column("credentials", sa.Column("made_by", sa.String))
    op.add_column("credentials", sa.Column("offered_key", sa.String))
    op.add_column("credentials", sa.Column("key_offered", sa.BigInteger))


def _widen_users() -> None:
    for name in ("disabled", "invited", "by_claim"):
        op.add_column("users", sa.Column(name, sa.Boolean, nullable=False, server_default=sa.false()))
    for name in ("issuer", "subject", "known_as", "totp_secret"):
        op.add_column("users", sa.Column(name, sa.String))
    for name in ("totp_step", "last_signed_in"):
        op.add_column("users", sa.Column(name, sa.BigInteger))
    op.create_index("one_user_an_identity", "users", ["issuer", "subject"], unique=True)
    op.create_table(
        "former_identities",
        sa.Column("issuer", sa.String, primary_key=True),
        sa.Column("subject", sa.String, primary_key=True),
        sa.Column("username", sa.String, sa.ForeignKey("users.username", ondelete="CASCADE")),
    )
    op.execute("UPDATE users SET disabled = TRUE WHERE password_hash IS NULL")  # That was how it was stored.


def _add_teams() -> None:
    op.create_table(
        "teams",
        sa.Column("number", sa.Integer, primary_key=True),
        sa.Column("name", sa.String, nullable=False),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "team_members",
        sa.Column("team", sa.Integer, sa.ForeignKey("teams.number", ondelete="CASCADE"), primary_key=True),
        sa.Column("username", sa.String, sa.ForeignKey("users.username", ondelete="CASCADE"), primary_key=True),
    )
    op.create_table(
        "team_care",
        sa.Column("team", sa.Integer, sa.ForeignKey("teams.number", ondelete="CASCADE"), primary_key=True),
        sa.Column("patient", sa.Integer, sa.ForeignKey("patients.number", ondelete="CASCADE"), primary_key=True),
        sa.Column("ends", sa.BigInteger),
    )


def _add_settings() -> None:
    op.create_table(
        "settings",
        sa.Column("name", sa.String, primary_key=True),
        sa.Column("document", sa.JSON, nullable=False),
    )
