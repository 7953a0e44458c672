#include <fstream>

#include <IGESControl_Reader.hxx>
#include <IGESData_IGESEntity.hxx>
#include <IGESGeom_Boundary.hxx>
#include <IGESGeom_BoundedSurface.hxx>
#include <IGESGeom_CurveOnSurface.hxx>
#include <IGESGeom_TrimmedSurface.hxx>
#include <IGESToBRep.hxx>
#include <Interface_Check.hxx>
#include <Interface_InterfaceModel.hxx>
#include <Interface_Static.hxx>
#include <XSControl_TransferReader.hxx>
#include <XSControl_WorkSession.hxx>

#include "io/occt/iges_tree.h"
#include "io/occt/transfer.h"

namespace {

/* The types of entity. */
enum {
    BOUNDARY = 141,
    CURVE_ON_SURFACE = 142,
    BOUNDED_SURFACE = 143,
    TRIMMED_SURFACE = 144,
    FIRST_CSG = 150,
    LAST_CSG = 184,
    MANIFOLD_SOLID = 186,
    LOOP = 508,
    FACE = 510,
    SHELL = 514,
    FIRST_GEOMETRY = 100,
    LAST_GEOMETRY = 198,
    SUBFIGURE = 308,
    SUBFIGURE_INSTANCE = 408,
    RECTANGULAR_ARRAY = 412,
    CIRCULAR_ARRAY = 414,
    EXTERNAL_REFERENCE = 416,
    NETWORK_INSTANCE = 420,
    SOLID_INSTANCE = 430,
    FIRST_TOPOLOGY = 502,
};

/* A record has 80 columns, and says in column 73 which section it is in. The last one counts the
 * records of the other sections, in fields of 8 columns. */
constexpr size_t RECORD = 80, SECTION_COLUMN = 72, FIELD = 8;

void check_iges_is_whole() {
    std::ifstream file(STANDARD_INPUT);
    std::map<char, long> counts;
    std::string last;
    for (std::string line; last.empty() && std::getline(file, line);) {
        for (size_t start = 0; start + SECTION_COLUMN < line.size(); start += RECORD) {
            counts[line[start + SECTION_COLUMN]]++;
            last = line[start + SECTION_COLUMN] == 'T' ? line.substr(start) : last;
        }
    }
    if (counts['S'] + counts['G'] == 0) {
        throw refusal("this is not an IGES file in records of 80 columns");
    }
    if (last.empty()) {
        throw refusal("the file is cut short: it has no terminate section");
    }
    for (size_t start : {2 * FIELD, 3 * FIELD}) {
        long expected = strtol(last.substr(start + 1, FIELD - 1).c_str(), nullptr, 10);
        if (counts[last[start]] < expected) {
            throw refusal("lines are missing: section " + last.substr(start, 1) + " has " +
                          std::to_string(counts[last[start]]) + " of " + std::to_string(expected));
        }
    }
}

Handle(IGESData_IGESEntity) entity_at(const Interface_InterfaceModel &file, int index) {
    return Handle(IGESData_IGESEntity)::DownCast(file.Value(index));
}

bool is_face_type(int type) {
    return type == BOUNDED_SURFACE || type == TRIMMED_SURFACE || type == FACE;
}

void check_loaded(const Interface_InterfaceModel &file) {
    for (int k = 1; k <= file.NbEntities(); k++) {
        int type = entity_at(file, k)->TypeNumber();
        bool is_shape = (type >= FIRST_GEOMETRY && type <= LAST_GEOMETRY) || type == SUBFIGURE ||
                        type == SUBFIGURE_INSTANCE || (type >= FIRST_TOPOLOGY && type <= SHELL);
        if (is_shape && file.Check(k, true)->HasFailed()) {
            throw refusal("entity " + directory_entry(k) +
                          " is damaged: " + file.Check(k, true)->CFail(1));
        }
        if (type >= FIRST_CSG && type <= LAST_CSG) {
            throw refusal("entity " + directory_entry(k) +
                          " is a CSG solid: export the model as faces");
        }
    }
}

/* A boundary that is given both in parameters and in space says which of the two is preferred. The
 * first boundary of a face decides for all of them. */
bool prefers_pcurves(const Handle(IGESData_IGESEntity) & item) {
    constexpr int PARAMETRIC_IN_142 = 1;
    constexpr int PARAMETRIC_IN_141 = 2;
    if (auto trimmed = Handle(IGESGeom_TrimmedSurface)::DownCast(item)) {
        Handle(IGESGeom_CurveOnSurface) first = trimmed->OuterContour();
        first = first || trimmed->NbInnerContours() == 0 ? first : trimmed->InnerContour(1);
        return first && first->CurveUV() && first->PreferenceMode() == PARAMETRIC_IN_142;
    }
    auto bounded = Handle(IGESGeom_BoundedSurface)::DownCast(item);
    return bounded && bounded->NbBoundaries() > 0 && bounded->Boundary(1) &&
           bounded->Boundary(1)->PreferenceType() == PARAMETRIC_IN_141;
}

void check_iges_transfer(IGESControl_Reader &reader, source &into) {
    const Interface_InterfaceModel &file = *reader.Model();
    Handle(Transfer_TransientProcess) process = reader.WS()->TransferReader()->TransientProcess();
    for (int k = 1; k <= file.NbEntities(); k++) {
        Handle(IGESData_IGESEntity) item = entity_at(file, k);
        int type = item->TypeNumber();
        bool was_tried = process->IsBound(item);
        bool stands_alone = IGESToBRep::IsTopoSurface(item) && item->SubordinateStatus() == 0;
        if (was_tried && (is_face_type(type) || stands_alone)) {
            note_faces(process, item, "face " + directory_entry(k), into);
            for (const TopoDS_Shape &made : faces_from(process, item)) {
                into.origins[made.TShape().get()].prefers_pcurves = prefers_pcurves(item);
            }
        } else if (type == BOUNDARY || type == CURVE_ON_SURFACE || type == LOOP || type == SHELL ||
                   type == MANIFOLD_SOLID || type == SUBFIGURE || type == SUBFIGURE_INSTANCE) {
            check_no_failure(process, item, "entity " + directory_entry(k));
        }
        if (type == MANIFOLD_SOLID) {
            for (const TopoDS_Shape &made : faces_from(process, item)) {
                face_origin origin = into.origin_of(made);
                into.origins[made.TShape().get()] = {origin.entity, "solid " + directory_entry(k)};
            }
        }
    }
}

/* Adds a notice for the entities that Open CASCADE silently skips. */
void name_omitted_entities(IGESControl_Reader &reader, source &into) {
    const Interface_InterfaceModel &file = *reader.Model();
    Handle(Transfer_TransientProcess) process = reader.WS()->TransferReader()->TransientProcess();
    std::vector<int> lost_faces;
    for (int k = 1; k <= file.NbEntities(); k++) {
        int type = entity_at(file, k)->TypeNumber();
        if (type == RECTANGULAR_ARRAY || type == CIRCULAR_ARRAY || type == EXTERNAL_REFERENCE ||
            type == NETWORK_INSTANCE || type == SOLID_INSTANCE) {
            into.notices += "entity " + directory_entry(k) + " is an array, instance or external " +
                            "reference of type " + std::to_string(type) +
                            ", and what it places is left out: export it as plain faces\n";
        } else if (is_face_type(type) && !process->IsBound(entity_at(file, k))) {
            lost_faces.push_back(k);
        }
    }
    if (!lost_faces.empty()) {
        into.notices += "nothing that is read places " + std::to_string(lost_faces.size()) +
                        " of the faces, which are left out; the first is " +
                        directory_entry(lost_faces[0]) + "\n";
    }
}

} // namespace

source read_iges() {
    check_iges_is_whole();
    IGESControl_Reader reader;
    /* By default, curves and surfaces are cut up at each knot where they are not smooth. */
    Interface_Static::SetIVal("read.iges.bspline.continuity", 0);
    if (reader.ReadFile(STANDARD_INPUT) != IFSelect_RetDone) {
        throw refusal("it cannot be read as IGES: its syntax is damaged");
    }
    check_loaded(*reader.Model());
    source made;
    made.root = transfer_iges(reader);
    check_iges_transfer(reader, made);
    name_omitted_entities(reader, made);
    return made;
}
