// What `mockAccount` gives the server as its argument. `models` is botocore's folder of API models.
export const { folder, port, motoPort, models } = JSON.parse(process.argv[2]);
