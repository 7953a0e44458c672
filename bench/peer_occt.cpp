// Open CASCADE's GeomAPI_IntSS on two surfaces, which bench/intersect.py writes as numbers.
// It prints the CPU seconds of that call alone, and then the length of each curve.
#include <GCPnts_AbscissaPoint.hxx>
#include <GeomAPI_IntSS.hxx>
#include <GeomAdaptor_Curve.hxx>
#include <Geom_BSplineSurface.hxx>
#include <cstdio>
#include <ctime>
#include <fstream>

static const double TOLERANCE = 1e-7;

struct axis {
    int degree, size;
    TColStd_Array1OfReal knots;
    TColStd_Array1OfInteger repeats;
};

static axis read_axis(std::istream &in) {
    axis read;
    int count;
    in >> read.degree >> read.size >> count;
    read.knots.Resize(1, count, false);
    read.repeats.Resize(1, count, false);
    for (int k = 1; k <= count; k++) {
        in >> read.knots(k) >> read.repeats(k);
    }
    return read;
}

static Handle(Geom_BSplineSurface) read_surface(const char *path) {
    std::ifstream in(path);
    axis u = read_axis(in);
    axis v = read_axis(in);
    TColgp_Array2OfPnt points(1, u.size, 1, v.size);
    TColStd_Array2OfReal weights(1, u.size, 1, v.size);
    for (int i = 1; i <= u.size; i++) {
        for (int k = 1; k <= v.size; k++) {
            double x, y, z;
            in >> x >> y >> z >> weights(i, k);
            points(i, k) = gp_Pnt(x, y, z);
        }
    }
    return new Geom_BSplineSurface(points, weights, u.knots, v.knots, u.repeats, v.repeats,
                                   u.degree, v.degree);
}

int main(int, char **words) {
    Handle(Geom_BSplineSurface) a = read_surface(words[1]);
    Handle(Geom_BSplineSurface) b = read_surface(words[2]);
    std::clock_t began = std::clock();
    GeomAPI_IntSS found(a, b, TOLERANCE);
    std::printf("%.6f\n", double(std::clock() - began) / CLOCKS_PER_SEC);
    for (int k = 1; found.IsDone() && k <= found.NbLines(); k++) {
        GeomAdaptor_Curve curve(found.Line(k));
        std::printf("%.17g\n", GCPnts_AbscissaPoint::Length(curve, 1e-10));
    }
    return 0;
}
