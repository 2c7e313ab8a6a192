export const HELP = `Usage: mime-expander [options] FILE...

Lists every file inside a mail or an archive. A FILE may also be a folder, a
Maildir, a pattern such as *.eml, or - for standard input.

  -o, --output DIR            write the files below DIR
      --separate              give each input a folder of its own
      --pack FILE             write the files into a .zip or a .tar; a FILE of -
                              is a tar on standard output
      --json                  print a line of JSON for each part
      --mails                 print a line of JSON for each mail
      --id ID                 only the part with this id, as in 2.1
      --only PATTERN          only parts whose extension, type, name or path
                              matches, as in pdf or 'image/*'; may be repeated
      --role ROLE             only parts with this role: attachment, body,
                              inline, signature, report or sidecar; may be repeated
      --eml                   give each mail whole, as an .eml, Outlook's too
      --containers            also give each archive and attached mail as it is
      --documents             also give the files embedded in documents
      --depth N               levels to open
      --expects TYPE          hand this type or extension over whole, as in zip;
                              may be repeated
  -p, --password TEXT         a password to try; may be repeated
      --password-file FILE    passwords to try, one on each line
      --key FILE              a private key for S/MIME or OpenPGP; may be repeated
      --signatures            check S/MIME signatures
      --trust FILE            check them against these certificates; may be repeated
      --filename-encoding E   for names that state no encoding, as in cp866
      --filename NAME         the name of the input
      --content-type TYPE     the type of the input, with any boundary
      --strict                stop at the first flagged part
  -h, --help                  print this text
  -v, --version               print the version

Limits take a number, with K, M or G for powers of 1,024, or "none":
      --max-nesting N         containers inside one another (64)
      --max-parts N           entries of any kind (1000000)
      --max-part-bytes N      anything held in memory in one piece (512M)
      --max-ratio N           output over input, past 256M of output (200)
      --max-total-bytes N     output, all levels summed (none)
      --max-temp-bytes N      temporary files (4G)
      --max-header-bytes N    one header block (2M)
      --max-work N            work that gives few bytes, such as trying
                              passwords, in about microseconds (3000000)

Exit status: 0 all sound, 1 some part flagged, 2 could not run.
`;
