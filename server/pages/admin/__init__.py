"""An administrator's pages. They show people, devices and the audit log, but no measurements."""

from server.pages.admin import audit, patients, sign_in, teams, users

PAGES = (patients, users, teams, sign_in, audit)
