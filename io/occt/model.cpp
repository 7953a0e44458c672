#include "io/occt/model.h"

#include <cstdint>
#include <cstdio>

#include <Standard_Version.hxx>

#include "io/occt/protocol.h"

std::string description_of(const Standard_Failure &failure) {
#if OCC_VERSION_MAJOR >= 8
    std::string type = failure.ExceptionType();
    std::string message = failure.what();
#else
    std::string type = failure.DynamicType()->Name();
    std::string message = failure.GetMessageString();
#endif
    return message.empty() ? type : type + " " + message;
}

std::string rounded(double value) {
    char text[32];
    (void)snprintf(text, sizeof text, "%.2g", value);
    return text;
}

void transform(face &moved, const gp_Trsf &map) {
    for (spline &row : moved.shape.rows) {
        for (control_point &point : row.points) {
            map.Transforms(point.place);
        }
    }
    moved.gap *= std::abs(map.ScaleFactor());
    for (double &gap : moved.trim_gaps) {
        gap *= std::abs(map.ScaleFactor());
    }
    moved.is_reversed = moved.is_reversed != map.IsNegative();
}

namespace {

struct writer {
    bool has_gaps;
    std::string bytes;

    void count(uint64_t value) {
        bytes.append(reinterpret_cast<const char *>(&value), sizeof value);
    }

    void number(double value) {
        bytes.append(reinterpret_cast<const char *>(&value), sizeof value);
    }

    void axis(size_t degree, const std::vector<double> &knots) {
        count(degree);
        count(knots.size() - degree - 1);
        for (double knot : knots) {
            number(knot);
        }
    }

    void net(const std::vector<control_point> &points, int dimension) {
        bool is_rational = false;
        for (const control_point &point : points) {
            for (int c = 1; c <= dimension; c++) {
                number(point.place.Coord(c));
            }
            is_rational |= point.weight != points[0].weight;
        }
        count(is_rational);
        for (size_t k = 0; k < points.size() && is_rational; k++) {
            number(points[k].weight);
        }
    }

    void put(const spline &trim) {
        axis(trim.degree, trim.knots);
        net(trim.points, 2);
    }

    void put(const face &one) {
        count(one.is_reversed);
        axis(one.shape.degree, one.shape.knots);
        axis(one.shape.rows[0].degree, one.shape.rows[0].knots);
        std::vector<control_point> points;
        for (const spline &row : one.shape.rows) {
            points.insert(points.end(), row.points.begin(), row.points.end());
        }
        net(points, 3);
        put(one.loops);
        if (has_gaps) {
            number(one.gap);
            for (double gap : one.trim_gaps) {
                number(gap);
            }
        }
    }

    void put(const body &one) {
        count(one.is_solid);
        put(one.faces);
    }

    void put(const part &one) {
        bytes.append(one.name.c_str(), one.name.size() + 1);
        count(one.body);
        for (int row = 1; row <= 3; row++) {
            for (int column = 1; column <= 3; column++) {
                number(one.placed.Value(row, column));
            }
        }
        for (int row = 1; row <= 3; row++) {
            number(one.placed.Value(row, 4));
        }
    }

    template <class item> void put(const std::vector<item> &list) {
        count(list.size());
        for (const item &next : list) {
            put(next);
        }
    }
};

} // namespace

std::string bytes_of(const model &whole, conversion rules) {
    bool is_current = rules == conversion::CURRENT;
    writer out = {is_current, is_current ? CONVERTED_MARK : CONVERTED_MARK_0_2};
    out.put(whole.bodies);
    out.put(whole.parts);
    return out.bytes;
}
