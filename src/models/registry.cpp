#include <algorithm>

#include "models/model.hpp"
#include "models/pic/pic_model.hpp"

namespace ejecta {
namespace {

const std::vector<ModelKind>& model_kinds() {
    static const std::vector<ModelKind> kinds{pic::model_kind()};
    return kinds;
}

}  // namespace

ModelBuilder read_model(const config::Node& root) {
    std::vector<config::Key> cases;
    for (const ModelKind& kind : model_kinds()) {
        cases.push_back(
            {kind.name, config::object(kind.keys), config::kOptional, "", kind.summary});
    }
    config::check(root, config::tagged("model", cases));
    const std::string name = root["model"].text();
    return std::find_if(model_kinds().begin(), model_kinds().end(),
                        [&](const ModelKind& kind) { return kind.name == name; })
        ->read(root);
}

}  // namespace ejecta
