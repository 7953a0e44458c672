// CGAL's exact Minkowski sum of two OFF meshes, as a peer of the benchmark.
//
//     peer_cgal A B LIMIT
//
// It prints the CPU seconds of the sum alone and the volume of the result. Reading the meshes and
// making Nef polyhedra of them are not counted. SIGPROF ends it after LIMIT CPU seconds of the sum.

#include <CGAL/Exact_predicates_exact_constructions_kernel.h>
#include <CGAL/Nef_polyhedron_3.h>
#include <CGAL/Polyhedron_3.h>
#include <CGAL/boost/graph/convert_nef_polyhedron_to_polygon_mesh.h>
#include <CGAL/minkowski_sum_3.h>

#include <sys/time.h>

#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <fstream>
#include <vector>

using Kernel = CGAL::Exact_predicates_exact_constructions_kernel;
using Solid = CGAL::Nef_polyhedron_3<Kernel>;

static bool read_solid(const char *path, Solid &solid) {
    CGAL::Polyhedron_3<Kernel> surface;
    std::ifstream file(path);
    if (!(file >> surface) || !surface.is_closed())
        return false;
    solid = Solid(surface);
    return true;
}

// A limit of 0 cancels the one before.
static void stop_after(double cpu_seconds) {
    double whole = 0;
    const double fraction = std::modf(cpu_seconds, &whole);
    itimerval timer = {};
    timer.it_value.tv_sec = static_cast<time_t>(whole);
    timer.it_value.tv_usec = static_cast<suseconds_t>(fraction * 1e6);
    setitimer(ITIMER_PROF, &timer, nullptr);
}

static double volume_of(const Solid &solid) {
    std::vector<Kernel::Point_3> points;
    std::vector<std::vector<std::size_t>> triangles;
    CGAL::convert_nef_polyhedron_to_polygon_soup(solid, points, triangles, true);
    const Kernel::Point_3 origin(CGAL::ORIGIN);
    double volume = 0;
    for (const auto &t : triangles)
        volume += CGAL::to_double(CGAL::volume(origin, points[t[0]], points[t[1]], points[t[2]]));
    return volume;
}

int main(int argc, char **argv) {
    Solid a;
    Solid b;
    if (argc != 4 || !read_solid(argv[1], a) || !read_solid(argv[2], b)) {
        std::fputs("usage: peer_cgal A B LIMIT, where A and B are closed OFF meshes\n", stderr);
        return 2;
    }
    stop_after(std::atof(argv[3]));
    const std::clock_t began = std::clock();
    const Solid sum = CGAL::minkowski_sum_3(a, b);
    const double seconds = static_cast<double>(std::clock() - began) / CLOCKS_PER_SEC;
    stop_after(0);
    std::printf("%.17g %.17g\n", seconds, volume_of(sum));
    return 0;
}
