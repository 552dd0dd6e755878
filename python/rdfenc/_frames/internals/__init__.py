"""All that reaches into the Python backend of ROOT's distributed frames.

Those frames have no `Book`, ship only ROOT's own types, and load nothing on their workers but what
the user declares. So this changes the steps of their graphs, and teaches the backend a new type.
Each assumption is tried before it is used. Where one fails, or with RDFENC_ROOT_INTERNALS=off,
bookings take a slower way through the public interface. include/rdfenc/root/internals is the same
for C++.
"""
