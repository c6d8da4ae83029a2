"""Operations on samples that come before any front end."""
