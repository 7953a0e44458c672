/* Open CASCADE silently drops an instance that is scaled or mirrored, so subfigures and groups are
 * followed here, and it transfers only what is in them. */
#include "io/occt/iges_tree.h"

#include <set>

#include <BRep_Builder.hxx>
#include <IGESBasic_Group.hxx>
#include <IGESBasic_SingularSubfigure.hxx>
#include <IGESBasic_SubfigureDef.hxx>
#include <IGESData_IGESModel.hxx>
#include <IGESData_ToolLocation.hxx>
#include <IGESSolid_ManifoldSolid.hxx>
#include <IGESSolid_Shell.hxx>
#include <IGESToBRep.hxx>
#include <TCollection_HAsciiString.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS_Compound.hxx>
#include <gp_GTrsf.hxx>

#include "io/occt/model.h"

namespace {

using iges_entity = Handle(IGESData_IGESEntity);

/* A matrix this near to a similarity is taken as a rounded one. Open CASCADE allows as much. */
constexpr double ROUNDED_MATRIX = 1e-4;

std::string text_of(const Handle(TCollection_HAsciiString) & name) {
    return name ? name->ToCString() : "";
}

size_t products_in(const product &node) {
    size_t count = 1;
    for (const product &child : node.children) {
        count += products_in(child);
    }
    return count;
}

void add_loose_faces(const TopoDS_Shape &faces, product &into) {
    if (into.shape.IsNull()) {
        TopoDS_Compound own;
        BRep_Builder().MakeCompound(own);
        into.shape = own;
    }
    BRep_Builder().Add(into.shape, faces);
}

struct iges_tree {
    IGESControl_Reader &reader;
    std::map<const IGESData_IGESEntity *, product> figures = {};
    std::set<const IGESData_IGESEntity *> open = {}; /* the entities being followed */
    size_t count = 0;

    std::string name_of(const iges_entity &item) const {
        return "entity " + directory_entry(reader.Model()->Number(item));
    }

    double unit() const {
        return reader.IGESModel()->GlobalSection().UnitValue();
    }

    gp_Trsf matrix_of(const iges_entity &item) const {
        gp_Trsf map;
        if (item->HasTransf() && !IGESData_ToolLocation::ConvertLocation(
                                     ROUNDED_MATRIX, item->CompoundLocation(), map, unit())) {
            throw refusal(name_of(item) + " is stretched or sheared: export it as plain faces");
        }
        return map;
    }

    product instance(const Handle(IGESBasic_SingularSubfigure) & use) {
        Handle(IGESBasic_SubfigureDef) figure = use->Subfigure();
        if (!figure || use->ScaleFactor() == 0) {
            throw refusal(name_of(use) + " is damaged: it places nothing");
        }
        if (figures.count(figure.get()) == 0) {
            product made = {text_of(figure->Name()), matrix_of(figure), {}, {}};
            for (int k = 1; k <= figure->NbEntities(); k++) {
                gather(figure->AssociatedEntity(k), made);
            }
            figures[figure.get()] = made;
        }
        product made = figures[figure.get()];
        count += products_in(made);
        if (count > MOST_PRODUCTS) {
            throw refusal("the assembly has over " + std::to_string(MOST_PRODUCTS) + " parts");
        }
        gp_Trsf own;
        own.SetScale(gp::Origin(), use->HasScaleFactor() ? use->ScaleFactor() : 1);
        own.SetTranslationPart(use->Translation() * unit());
        made.placed = matrix_of(use) * own * made.placed;
        return made;
    }

    /* The faces of a group that is not moved stay with those around it, as a compound of their
     * own, since a body may be spread over several groups. */
    void gather_group(const Handle(IGESBasic_Group) & group, product &into) {
        product own = {"", matrix_of(group), {}, {}};
        for (int k = 1; k <= group->NbEntities(); k++) {
            gather(group->Entity(k), own);
        }
        if (group->HasTransf()) {
            into.children.push_back(own);
            return;
        }
        into.children.insert(into.children.end(), own.children.begin(), own.children.end());
        if (!own.shape.IsNull()) {
            add_loose_faces(own.shape, into);
        }
    }

    void gather_shape(const iges_entity &item, product &into) {
        bool is_solid = item->IsKind(STANDARD_TYPE(IGESSolid_ManifoldSolid));
        TopoDS_Shape made =
            reader.TransferEntity(item) ? reader.Shape(reader.NbShapes()) : TopoDS_Shape();
        if (!TopExp_Explorer(made, TopAbs_FACE).More()) {
            if (is_solid || item->IsKind(STANDARD_TYPE(IGESSolid_Shell)) ||
                IGESToBRep::IsTopoSurface(item)) {
                throw refusal(name_of(item) + " cannot be converted");
            }
        } else if (is_solid) {
            into.children.push_back({text_of(item->NameValue()), {}, made, {}});
        } else {
            add_loose_faces(made, into);
        }
    }

    void gather(const iges_entity &item, product &into) {
        if (!item) {
            return;
        }
        if (!open.insert(item.get()).second) {
            throw refusal(name_of(item) + " is damaged: it contains itself");
        }
        if (auto use = Handle(IGESBasic_SingularSubfigure)::DownCast(item)) {
            into.children.push_back(instance(use));
        } else if (auto group = Handle(IGESBasic_Group)::DownCast(item)) {
            gather_group(group, into);
        } else {
            gather_shape(item, into);
        }
        open.erase(item.get());
    }
};

} // namespace

std::string directory_entry(int index) {
    return "D" + std::to_string(2 * index - 1);
}

product transfer_iges(IGESControl_Reader &reader) {
    iges_tree tree = {reader};
    product root;
    int roots = reader.NbRootsForTransfer();
    for (int k = 1; k <= roots; k++) {
        tree.gather(iges_entity::DownCast(reader.RootForTransfer(k)), root);
    }
    return root;
}
