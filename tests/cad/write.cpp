#include <map>
#include <vector>

#include <BRepAlgoAPI_Common.hxx>
#include <BRepAlgoAPI_Cut.hxx>
#include <BRepAlgoAPI_Fuse.hxx>
#include <BRepBuilderAPI_Copy.hxx>
#include <BRepBuilderAPI_NurbsConvert.hxx>
#include <BRepBuilderAPI_Transform.hxx>
#include <BRep_Builder.hxx>
#include <IGESControl_Writer.hxx>
#include <Interface_Static.hxx>
#include <STEPCAFControl_Controller.hxx>
#include <STEPCAFControl_Writer.hxx>
#include <TDataStd_Name.hxx>
#include <TDocStd_Document.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS_Compound.hxx>
#include <XCAFDoc_DocumentTool.hxx>
#include <XCAFDoc_ShapeTool.hxx>

#include "tests/cad/tool.h"

namespace {

/* A shape, until it is named. From then on it is a use of a part or assembly. */
struct item {
    TopoDS_Shape shape;
    TDF_Label label = {};
    gp_Trsf placed = {};
};

TopoDS_Shape compound_of(const std::vector<TopoDS_Shape> &shapes) {
    TopoDS_Compound made;
    BRep_Builder().MakeCompound(made);
    for (const TopoDS_Shape &shape : shapes) {
        BRep_Builder().Add(made, shape);
    }
    return made;
}

/* Each face on its own, and every other one turned over. Face `dropped` is left out. */
TopoDS_Shape loose_faces(const TopoDS_Shape &shape, int dropped) {
    std::vector<TopoDS_Shape> faces;
    int index = 0;
    for (TopExp_Explorer each(shape, TopAbs_FACE); each.More(); each.Next(), index++) {
        TopoDS_Shape copy = BRepBuilderAPI_Copy(each.Current());
        if (index != dropped) {
            faces.push_back(index % 2 == 0 ? copy.Reversed() : copy);
        }
    }
    return compound_of(faces);
}

/* In an order and with orientations that tell nothing of their bodies, and the same on each run. */
std::vector<TopoDS_Shape> shuffled_faces(const TopoDS_Shape &shape) {
    constexpr double GOLDEN_RATIO = 1.618033988749895;
    std::multimap<double, TopoDS_Shape> by_key;
    for (TopExp_Explorer each(loose_faces(shape, -1), TopAbs_FACE); each.More(); each.Next()) {
        by_key.emplace(fmod(GOLDEN_RATIO * static_cast<double>(by_key.size()), 1), each.Current());
    }
    std::vector<TopoDS_Shape> faces;
    faces.reserve(by_key.size());
    for (const auto &[key, face] : by_key) {
        faces.push_back(face);
    }
    return faces;
}

gp_XYZ vector_from(word_queue &words) {
    return {words.number(), words.number(), words.number()};
}

struct workbench {
    Handle(TDocStd_Document) document = new TDocStd_Document("BinXCAF");
    Handle(XCAFDoc_ShapeTool) shapes = XCAFDoc_DocumentTool::ShapeTool(document->Main());
    std::vector<item> stack;
    std::map<std::string, TDF_Label> named;
    std::string unit = "MM";
    bool has_external_parts = false, keeps_topology = false, has_pcurves = true, has_groups = true;

    item pop() {
        item top = stack.at(stack.size() - 1);
        stack.pop_back();
        return top;
    }

    void move(const gp_Trsf &motion) {
        item top = pop();
        if (top.label.IsNull()) {
            top.shape = BRepBuilderAPI_Transform(top.shape, motion, true);
        } else {
            top.placed = motion * top.placed;
        }
        stack.push_back(top);
    }

    void push_named(const TDF_Label &label, const std::string &name) {
        TDataStd_Name::Set(label, TCollection_ExtendedString(name.c_str(), true));
        named[name] = label;
        stack.push_back({{}, label});
    }

    void add_part(const std::string &name) {
        TopoDS_Shape shape = pop().shape;
        if (named.count(name) > 0) {
            stack.push_back({{}, named[name]});
        } else {
            push_named(shapes->AddShape(shape, false), name);
        }
    }

    void add_assembly(const std::string &name, size_t count) {
        TDF_Label label = named.count(name) > 0 ? named[name] : shapes->NewShape();
        for (size_t k = stack.size() - count; k < stack.size() && named.count(name) == 0; k++) {
            shapes->AddComponent(label, stack.at(k).label, stack.at(k).placed);
        }
        stack.resize(stack.size() - count);
        push_named(label, name);
    }

    bool combine(const std::string &word) {
        if (word != "cut" && word != "fuse" && word != "common" && word != "beside") {
            return false;
        }
        TopoDS_Shape second = pop().shape;
        TopoDS_Shape first = pop().shape;
        stack.push_back({word == "cut"      ? BRepAlgoAPI_Cut(first, second).Shape()
                         : word == "fuse"   ? BRepAlgoAPI_Fuse(first, second).Shape()
                         : word == "common" ? BRepAlgoAPI_Common(first, second).Shape()
                                            : compound_of({first, second})});
        return true;
    }

    void obey(const std::string &word, word_queue &words) {
        gp_Trsf motion;
        if (TopoDS_Shape made = primitive(word, words); !made.IsNull()) {
            stack.push_back({made});
        } else if (word == "move") {
            motion.SetTranslation(vector_from(words));
            move(motion);
        } else if (word == "turn") {
            gp_Ax1 axis(gp::Origin(), vector_from(words));
            motion.SetRotation(axis, words.number() * M_PI / 180);
            move(motion);
        } else if (word == "loose") {
            stack.push_back({loose_faces(pop().shape, std::stoi(words.word()))});
        } else if (word == "nurbs") {
            stack.push_back({BRepBuilderAPI_NurbsConvert(pop().shape).Shape()});
        } else if (word == "part") {
            add_part(words.word());
        } else if (word == "assembly") {
            std::string name = words.word();
            add_assembly(name, std::stoul(words.word()));
        } else if (word == "unit") {
            unit = words.word();
        } else if (word == "external") {
            has_external_parts = true;
        } else if (word == "topology") {
            keeps_topology = true;
        } else if (word == "no-pcurves") {
            has_pcurves = false;
        } else if (word == "no-groups") {
            has_groups = false;
        } else if (word == "read") {
            stack.push_back({read_model(words.word())});
        } else if (!combine(word)) {
            throw std::invalid_argument(word);
        }
    }

    bool write_iges(const std::string &path, const TDF_Label &top) const {
        IGESControl_Writer writer(unit.c_str(), keeps_topology ? 1 : 0);
        TopoDS_Shape whole = XCAFDoc_ShapeTool::GetShape(top);
        for (const TopoDS_Shape &shape : has_groups ? std::vector{whole} : shuffled_faces(whole)) {
            if (!writer.AddShape(shape)) {
                return false;
            }
        }
        return writer.Write(path.c_str());
    }

    bool write_step(const std::string &path) const {
        /* A writer takes the scale of its coordinates when it is made. */
        STEPCAFControl_Controller::Init();
        Interface_Static::SetCVal("write.step.unit", unit.c_str());
        Interface_Static::SetIVal("write.surfacecurve.mode", has_pcurves ? 1 : 0);
        STEPCAFControl_Writer writer;
        return writer.Transfer(document, STEPControl_AsIs, has_external_parts ? "" : nullptr) &&
               writer.Write(path.c_str()) == IFSelect_RetDone;
    }
};

} // namespace

void write_model(const std::string &path, word_queue &words) {
    workbench bench;
    while (!words.left.empty()) {
        bench.obey(words.word(), words);
    }
    item top = bench.pop();
    TDF_Label label = top.label.IsNull() ? bench.shapes->AddShape(top.shape, false) : top.label;
    bench.shapes->UpdateAssemblies();
    if (!(is_iges(path) ? bench.write_iges(path, label) : bench.write_step(path))) {
        throw std::runtime_error("cannot write " + path);
    }
}
