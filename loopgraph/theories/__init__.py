"""Theories as data: fields, vertex words and their rules.

- `files`: the text of a theory, from a TOML file. The built-in theories are the files beside it;
- `fields`: the kinds of field, and the letters of a theory;
- `parsing`: from the text of a rule to a polynomial;
- `vertices`: what a vertex must satisfy;
- `rules`: a vertex or a propagator as the terms that diagrams, currents and exports multiply;
- `theory`: all of these together;
- `legs`: what the letters of the legs imply;
- `gauge`: which theories have amplitudes and a beta function here.
"""
