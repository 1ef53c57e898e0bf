#include "run/registry.hpp"

#include <algorithm>

namespace ejecta {

#define EJECTA_MODEL(name)  \
    namespace name {        \
    ModelKind model_kind(); \
    }
#include "models.inc"
#undef EJECTA_MODEL

namespace {

const std::vector<ModelKind>& model_kinds() {
#define EJECTA_MODEL(name) name::model_kind(),
    static const std::vector<ModelKind> kinds{
#include "models.inc"
    };
#undef EJECTA_MODEL
    return kinds;
}

}  // namespace

const config::Type& configuration_type() {
    static const config::Type type = [] {
        std::vector<config::Key> cases;
        for (const ModelKind& kind : model_kinds()) {
            std::vector<config::Key> keys = kind.keys;
            keys.push_back({"$schema", config::text().changeable(), config::kOptional, "",
                            "For editors: where the output of `ejecta schema` is."});
            cases.push_back({kind.name, config::object(keys), config::kOptional, "", kind.summary});
        }
        return config::tagged("model", cases);
    }();
    return type;
}

std::unique_ptr<Plan> read_model(const config::Node& root) {
    config::check(root, configuration_type());
    const std::string name = root["model"].text();
    return std::find_if(model_kinds().begin(), model_kinds().end(),
                        [&](const ModelKind& kind) { return kind.name == name; })
        ->read(root);
}

}  // namespace ejecta
