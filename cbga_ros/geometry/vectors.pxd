cimport cython
from libc cimport math

ctypedef (double, double, double) Vector

cpdef Vector minus(Vector a, Vector b) except *
cpdef Vector scaled(Vector vector, double factor) except *
cpdef Vector moved(Vector point, Vector direction, double amount) except *
cpdef double dot(Vector a, Vector b) except? -1
cpdef double norm(Vector vector) except? -1
cpdef double ground_norm(Vector vector) except? -1
cpdef double distance(Vector a, Vector b) except? -1
cpdef Vector capped(Vector vector, double length) except *
cpdef (Vector, double) heading(Vector start, Vector end) except *
cpdef double ground_distance_m(Vector a, Vector b) except? -1
cpdef double padded_distance_m(Vector a, Vector b, double radius_m, double height_m) except? -1
cpdef Vector at_height(Vector point, double up_m) except *
cpdef Vector nearest_on_segment(Vector point, Vector start, Vector end) except *
cpdef double distance_to_segment_m(Vector point, Vector start, Vector end) except? -1
