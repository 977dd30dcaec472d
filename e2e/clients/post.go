// post <file> <url>...
// Posts the form of clients.test.ts to each URL, and prints each reply on a line.
package main

import (
	"bytes"
	"fmt"
	"io"
	"mime/multipart"
	"net/http"
	"os"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func main() {
	content := must(os.ReadFile(os.Args[1]))
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	form.WriteField("title", "Zoë “€”\r\n--")
	form.WriteField("größe", "42")
	form.WriteField("tags[]", "a")
	form.WriteField("tags[]", "b")
	form.WriteField("note", "")
	for _, name := range []string{"Zoë; 100%.bin", `a\b.bin`, `a"b.bin`} {
		must(form.CreateFormFile("files", name)).Write(content)
	}
	form.Close()

	for _, url := range os.Args[2:] {
		reply := must(http.Post(url, form.FormDataContentType(), bytes.NewReader(body.Bytes())))
		fmt.Println(string(must(io.ReadAll(reply.Body))))
	}
}
