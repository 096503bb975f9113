"""Market prices: their files, their stored versions, and the job that fetches RCE. Start with `storing`."""
