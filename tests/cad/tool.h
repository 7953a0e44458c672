/* Makes and samples STEP and IGES files with Open CASCADE alone, for tests/cli/cad_models.py. It
 * shares no code with the reader.
 *
 *     cad-tool write FILE WORD...    runs the words on a stack of shapes, and writes what is left
 *     cad-tool sample FILE N         writes FILE.samples: face, x, y, z, normal, is_on_edge
 *     cad-tool mesh FILE D           writes FILE.triangles: their corners, within D of the faces
 *     cad-tool measure FILE          writes FILE.measures: faces, area, volume */
#pragma once

#include <deque>
#include <string>

#include <TopoDS_Shape.hxx>

struct word_queue {
    std::deque<std::string> left;

    std::string word() {
        std::string first = left.at(0);
        left.pop_front();
        return first;
    }

    double number() {
        return std::stod(word());
    }
};

/* The shape that `kind` names, of the sizes that follow. It is null if there is no such kind. */
TopoDS_Shape primitive(const std::string &kind, word_queue &words);

TopoDS_Shape read_model(const std::string &path);
void mesh_model(const std::string &path, double deflection);
void write_model(const std::string &path, word_queue &words);
void sample_model(const std::string &path, int steps);
void measure_model(const std::string &path);

bool is_iges(const std::string &path);
