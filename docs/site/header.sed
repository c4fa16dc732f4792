# Keeps the full stop of "Eq. 9" from ending a brief description.
s/\b(Eqs?|Fig)\. /\1.\\ /g
