"""The work behind each subcommand of ``varlp``, and what it prints."""
