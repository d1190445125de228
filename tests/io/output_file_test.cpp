#include "io/output_file.h"

#include "support/program.h"

namespace morphogen::test {
namespace {

using SafeOutput = InFolder;

TEST_F(SafeOutput, NothingChangesUntilItIsCommitted) {
  write_file("a.png", "old");
  {
    OutputFile file("a.png");
    file.write("new", 3);
    EXPECT_EQ(read_file("a.png"), "old");
  }
  EXPECT_EQ(files_in("."), Words{"a.png"});
  EXPECT_EQ(read_file("a.png"), "old");
}

TEST_F(SafeOutput, ReplacingKeepsLinksAndPermissions) {
  namespace fs = std::filesystem;
  const auto private_file = fs::perms::owner_read | fs::perms::owner_write;
  write_file("real.png", "old");
  fs::permissions("real.png", private_file);
  fs::create_symlink("real.png", "link.png");
  OutputFile file("link.png");
  file.write("new", 3);
  file.commit();
  EXPECT_TRUE(fs::is_symlink("link.png"));
  EXPECT_EQ(read_file("real.png"), "new");
  EXPECT_EQ(fs::status("real.png").permissions(), private_file);
  EXPECT_EQ(files_in("."), (Words{"link.png", "real.png"}));
}

}  // namespace
}  // namespace morphogen::test
