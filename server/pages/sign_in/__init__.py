"""The pages by which staff sign in, and those of their own account."""

from server.pages.sign_in import account, joining, password, provider, second_step

PAGES = (password, second_step, provider, joining, account)
