"""Writes surfaces as Wavefront OBJ files, which Gazebo can both draw and collide with."""

from pathlib import Path

import numpy as np

from cbga_ros.geometry.arrays import Array

TEXTURE_M = 20.0  # after which a texture repeats


def write_sheet(nodes_m: Array, path: Path, *, is_two_sided: bool = False) -> None:
    """Write the surface through a grid of points, of the shape (rows, columns, 3).

    Its front is up if rows run east and follow each other to the north.
    """
    rows, columns, _ = nodes_m.shape
    normals = np.cross(np.gradient(nodes_m, axis=1), np.gradient(nodes_m, axis=0)).reshape(-1, 3)
    normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-9)
    numbers = np.arange(1, rows * columns + 1).reshape(rows, columns)
    a, b, c, d = numbers[:-1, :-1], numbers[:-1, 1:], numbers[1:, 1:], numbers[1:, :-1]
    triangles = np.stack([a, b, c, a, c, d], axis=-1).reshape(-1, 3)
    if is_two_sided:
        triangles = np.concatenate([triangles, triangles[:, ::-1]])
    vertices_m = nodes_m.reshape(-1, 3)
    with path.open("w") as file:
        np.savetxt(file, vertices_m, "v %.3f %.3f %.3f")
        np.savetxt(file, vertices_m[:, :2] / TEXTURE_M, "vt %.4f %.4f")
        np.savetxt(file, normals, "vn %.3f %.3f %.3f")
        np.savetxt(file, triangles.repeat(3, axis=1), "f" + " %d/%d/%d" * 3)
