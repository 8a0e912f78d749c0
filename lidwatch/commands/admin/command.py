"""Gathers the commands of `lidwatch admin`."""

from collections.abc import Callable

from typer import Typer

from lidwatch.commands.admin import patients, users, whole_clinic

app = Typer(no_args_is_help=True, rich_markup_mode=None, help="Manage a server's users, patients and backups.")
COMMANDS: list[Callable[..., None]] = [
    users.add_user,
    users.set_password,
    users.reset_sign_in,
    users.allow_passwords,
    users.disable_user,
    users.users,
    users.token,
    patients.add_patient,
    patients.patients,
    patients.care,
    patients.give_model,
    patients.code,
    patients.revoke,
    patients.export_patient,
    patients.erase_patient,
    whole_clinic.audit,
    whole_clinic.backup,
    whole_clinic.restore,
    whole_clinic.fit_model,
]
for command in COMMANDS:
    app.command()(command)
