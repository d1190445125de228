#include "core/os/output_file.h"

#include <unistd.h>

#include "morphogen/error.h"
#include "support/program.h"

namespace morphogen::test {
namespace {

using SafeOutput = InFolder;

TEST_F(SafeOutput, NothingChangesUntilItIsCommitted) {
  write_file("a.png", "old");
  {
    OutputSet outputs;
    outputs.create("a.png").write("new", 3);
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
  OutputSet outputs;
  outputs.create("link.png").write("new", 3);
  outputs.commit();
  EXPECT_TRUE(fs::is_symlink("link.png"));
  EXPECT_EQ(read_file("real.png"), "new");
  EXPECT_EQ(fs::status("real.png").permissions(), private_file);
  EXPECT_EQ(files_in("."), (Words{"link.png", "real.png"}));
}

TEST_F(SafeOutput, ReplacingKeepsTheOwnerAndGroup) {
  write_file("a.png", "old");
  if (chown("a.png", 1234, 5678) != 0) GTEST_SKIP() << "only root can give a file away";
  OutputSet outputs;
  outputs.create("a.png").write("new", 3);
  outputs.commit();
  EXPECT_EQ(run_command(words("stat -c %u:%g:%s a.png")).out, "1234:5678:3\n");
}

TEST_F(SafeOutput, IfOneFileOfASetCannotTakeItsPlaceNoneDoes) {
  write_file("a.png", "old");
  {
    OutputSet outputs;
    for (const char* name : {"a.png", "b.png", "c.png"}) outputs.create(name).write("new", 3);
    std::filesystem::create_directories("c.png/in the way");
    EXPECT_THROW(outputs.commit(), Error);
  }
  EXPECT_EQ(read_file("a.png"), "old");
  EXPECT_EQ(files_in("."), (Words{"a.png", "c.png"}));
}

TEST_F(SafeOutput, TheFileIsSyncedBeforeItIsNamedAndTheFolderAfter) {
  const Outcome traced = run_command(
      words("strace -f -y -e trace=fsync,fdatasync,rename,renameat,renameat2") +
      Words{build_path("morphogen")} + words("pattern --size 9x9 -o a.png --threads 1"));
  if (traced.error.find("ptrace") != std::string::npos)
    GTEST_SKIP() << "this machine forbids tracing";
  const std::string folder = std::filesystem::current_path();
  EXPECT_THAT(traced.error,
              testing::ContainsRegex("fdatasync.*rename.*a\\.png.* fsync\\([0-9]+<" + folder +
                                     ">\\)|fdatasync.*rename.*a\\.png.*\nfsync\\([0-9]+<" + folder +
                                     ">\\)"));
}

}  // namespace
}  // namespace morphogen::test
