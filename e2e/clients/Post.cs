// Post <file> <url>...
// Posts the form of clients.test.ts to each URL, and prints each reply on a line.
Console.OutputEncoding = new System.Text.UTF8Encoding(false);
var content = File.ReadAllBytes(args[0]);
var form = new MultipartFormDataContent
{
    { new StringContent("Zoë “€”\r\n--"), "title" },
    { new StringContent("42"), "größe" },
    { new StringContent("a", System.Text.Encoding.Unicode), "tags[]" },
    { new StringContent("b", System.Text.Encoding.Latin1), "tags[]" },
    { new StringContent(""), "note" },
};
foreach (var name in new[] { "Zoë; 100%.bin", "a\\b.bin" })
{
    var file = new ByteArrayContent(content);
    file.Headers.ContentType = new("application/octet-stream");
    form.Add(file, "files", name);
}

var client = new HttpClient();
foreach (var url in args[1..])
{
    var reply = await client.PostAsync(url, form);
    Console.WriteLine(await reply.Content.ReadAsStringAsync());
}
